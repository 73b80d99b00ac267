//! One HTTP/1.1 request for each connection, bounded in size and time.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

use crate::base::deadline::Deadline;

const HEAD_LIMIT: usize = 16 << 10;
const BODY_LIMIT: usize = 256 << 10;
/// For a whole request to arrive, and for each write of the reply.
const TIME_LIMIT: Duration = Duration::from_secs(5);
/// How long a connection stays open after its reply.
const LINGER_TIME: Duration = Duration::from_millis(500);
const CHUNK_SIZE: usize = 8192;
const HEADER_COUNT_LIMIT: usize = 64;
const OK: u16 = 200;
const POLICY: &str =
    "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

pub(super) struct Request {
    pub(super) method: String,
    pub(super) path: String,
    headers: Vec<(String, String)>,
    pub(super) body: Vec<u8>,
}

/// Appends what arrives next. A slow sender cannot stretch the deadline.
fn read_more(mut stream: &TcpStream, bytes: &mut Vec<u8>, deadline: &Deadline) -> Result<(), Reply> {
    let mut chunk = [0; CHUNK_SIZE];
    match stream.set_read_timeout(deadline.remaining()).and_then(|()| stream.read(&mut chunk)) {
        Ok(0) => Err(Reply::refusal(400, "the request is cut short")),
        Ok(read) => {
            bytes.extend_from_slice(&chunk[..read]);
            Ok(())
        }
        Err(_) => Err(Reply::refusal(408, "the request took too long to arrive")),
    }
}

impl Request {
    pub(super) fn read(stream: &TcpStream) -> Result<Self, Reply> {
        let deadline = Deadline::after(Some(TIME_LIMIT));
        let mut bytes = Vec::new();
        let mut request = loop {
            read_more(stream, &mut bytes, &deadline)?;
            let mut headers = [httparse::EMPTY_HEADER; HEADER_COUNT_LIMIT];
            let mut head = httparse::Request::new(&mut headers);
            match head.parse(&bytes).map_err(|cause| Reply::refusal(400, &cause.to_string()))? {
                httparse::Status::Complete(length) => {
                    let header = |header: &httparse::Header<'_>| {
                        (header.name.to_ascii_lowercase(), String::from_utf8_lossy(header.value).into_owned())
                    };
                    let method = head.method.unwrap_or_default().to_owned();
                    let path = head.path.unwrap_or_default().to_owned();
                    break Self {
                        method,
                        path,
                        headers: head.headers.iter().map(header).collect(),
                        body: bytes[length..].to_vec(),
                    };
                }
                httparse::Status::Partial if bytes.len() > HEAD_LIMIT => {
                    return Err(Reply::refusal(431, "the headers are too long"));
                }
                httparse::Status::Partial => {}
            }
        };
        let length = request
            .header("content-length")
            .map_or(Ok(0), str::parse::<usize>)
            .ok()
            .filter(|_| request.header("transfer-encoding").is_none());
        let length = length.ok_or_else(|| Reply::refusal(411, "a body needs a Content-Length"))?;
        if length > BODY_LIMIT {
            return Err(Reply::refusal(413, &format!("the request is {length} bytes, over the limit of {BODY_LIMIT}")));
        }
        while request.body.len() < length {
            read_more(stream, &mut request.body, &deadline)?;
        }
        request.body.truncate(length);
        Ok(request)
    }

    /// `name` is in lower case.
    pub(super) fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }
}

pub(super) struct Reply {
    status: u16,
    media_type: &'static str,
    body: String,
}

impl Reply {
    pub(super) fn ok(media_type: &'static str, body: impl Into<String>) -> Self {
        Self { status: OK, media_type, body: body.into() }
    }

    pub(super) fn refusal(status: u16, cause: &str) -> Self {
        Self {
            status,
            ..Self::ok("application/json", serde_json::json!({"status": "error", "message": cause}).to_string())
        }
    }

    pub(super) fn send(&self, mut stream: &TcpStream) {
        let Self { status, media_type, body } = self;
        let reply = format!(
            "HTTP/1.1 {status} {}\r\nContent-Type: {media_type}; charset=utf-8\r\nContent-Length: {}\r\n\
             Content-Security-Policy: {POLICY}\r\nX-Content-Type-Options: nosniff\r\nCache-Control: no-store\r\n\
             Connection: close\r\n\r\n{body}",
            if *status == OK { "OK" } else { "Refused" },
            body.len(),
        );
        // A client that has gone needs no reply.
        let _ = stream.set_write_timeout(Some(TIME_LIMIT)).and_then(|()| stream.write_all(reply.as_bytes()));
    }
}

/// Discards what the client still sends, for a moment: closing at once would reset the connection, and the client
/// would never read why it was refused.
pub(super) fn linger(stream: &TcpStream) {
    let deadline = Deadline::after(Some(LINGER_TIME));
    let mut unwanted = Vec::new();
    if stream.shutdown(Shutdown::Write).is_ok() {
        while read_more(stream, &mut unwanted, &deadline).is_ok() {
            unwanted.clear();
        }
    }
}
