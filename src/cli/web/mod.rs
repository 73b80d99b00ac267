//! `gramend serve`: the playground. Everything that it serves is in the binary, and it reads no file.

mod api;
mod examples;
mod http;

use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::Arc;

use super::output;
use super::report::Exit;
use crate::{Error, Result};
use http::{Reply, Request};

/// Connections beyond this many at once are turned away.
const CONNECTION_LIMIT: usize = 32;

#[derive(clap::Args)]
pub(super) struct Serve {
    /// The port on 127.0.0.1; 0 takes any free one
    #[arg(long, default_value_t = 7870)]
    port: u16,
}

impl Serve {
    pub(super) fn run(self) -> Result<Exit> {
        let unusable =
            |cause: std::io::Error| Error::io(format!("cannot listen on port {}: {cause}; try --port 0", self.port));
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, self.port)).map_err(unusable)?;
        let port = listener.local_addr().map_err(unusable)?.port();
        output::print(&format!("The playground is at http://127.0.0.1:{port}/ (Ctrl-C ends it)\n"));
        // Each connection's thread holds a clone.
        let open = Arc::new(());
        for stream in listener.incoming().flatten() {
            if Arc::strong_count(&open) > CONNECTION_LIMIT {
                Reply::refusal(503, "too many connections").send(&stream);
                continue;
            }
            let open = open.clone();
            std::thread::spawn(move || {
                serve(&stream, port);
                drop(open);
            });
        }
        Ok(Exit::Answered)
    }
}

fn serve(stream: &TcpStream, port: u16) {
    let reply = match Request::read(stream) {
        Ok(request) => route(&request, port),
        Err(refusal) => refusal,
    };
    reply.send(stream);
    http::linger(stream);
}

fn route(request: &Request, port: u16) -> Reply {
    // A page elsewhere can make the browser call this port, under its own host name if it rebinds that.
    let is_ours = |authority: &str| {
        ["127.0.0.1", "localhost"].iter().any(|name| authority.eq_ignore_ascii_case(&format!("{name}:{port}")))
    };
    if !request.header("host").is_some_and(is_ours) {
        return Reply::refusal(403, "the Host header does not name this server");
    }
    if request.header("origin").is_some_and(|origin| !origin.strip_prefix("http://").is_some_and(is_ours)) {
        return Reply::refusal(403, "requests from other origins are not served");
    }
    let script = |source: &str| Reply::ok("text/javascript", source);
    match (request.method.as_str(), request.path.split('?').next().unwrap_or_default()) {
        ("GET", "/") => Reply::ok("text/html", include_str!("assets/index.html")),
        ("GET", "/style.css") => Reply::ok("text/css", include_str!("assets/style.css")),
        ("GET", "/answers.js") => script(include_str!("assets/answers.js")),
        ("GET", "/app.js") => script(include_str!("assets/app.js")),
        ("GET", "/dom.js") => script(include_str!("assets/dom.js")),
        ("GET", "/drafts.js") => script(include_str!("assets/drafts.js")),
        ("GET", "/editor.js") => script(include_str!("assets/editor.js")),
        ("GET", "/link.js") => script(include_str!("assets/link.js")),
        ("GET", "/pictures.js") => script(include_str!("assets/pictures.js")),
        ("GET", "/text.js") => script(include_str!("assets/text.js")),
        ("GET", "/api/examples") => Reply::ok("application/json", output::json_line(&examples::all())),
        ("POST", "/api/query") => match serde_json::from_slice(&request.body) {
            Ok(query) => Reply::ok("application/json", api::answer(&query).to_string()),
            Err(cause) => Reply::refusal(400, &cause.to_string()),
        },
        ("GET" | "POST", _) => Reply::refusal(404, "there is nothing here"),
        _ => Reply::refusal(405, "only GET and POST are served"),
    }
}
