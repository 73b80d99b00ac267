//! The language server and the playground, given what no well-behaved client sends.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use serde_json::{Value, json};

fn frame(body: &str) -> String {
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

fn request(id: u32, method: &str, params: Value) -> String {
    frame(&json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params}).to_string())
}

fn note(method: &str, params: Value) -> String {
    frame(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string())
}

/// The exit status, and the responses.
fn session(messages: &[String]) -> (i32, Vec<Value>) {
    let run = crate::common::run_in(crate::common::folder(&[]).path(), &["lsp"], messages.concat().as_bytes());
    let bodies = run.stdout.split("Content-Length: ").skip(1).map(|frame| frame.split_once("\r\n\r\n").unwrap().1);
    let messages = bodies.map(|body| serde_json::from_str::<Value>(body).unwrap());
    (run.status, messages.filter(|message| message.get("method").is_none()).collect())
}

/// From a client that takes code actions with their edits.
fn initialize(general: Value) -> String {
    let literals = json!({"codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}}});
    request(1, "initialize", json!({"capabilities": {"general": general, "textDocument": literals}}))
}

fn open(text: &str) -> String {
    note(
        "textDocument/didOpen",
        json!({"textDocument": {"uri": "untitled:a", "languageId": "python", "version": 1, "text": text}}),
    )
}

fn actions(id: u32) -> String {
    let start = json!({"line": 0, "character": 0});
    request(
        id,
        "textDocument/codeAction",
        json!({"textDocument": {"uri": "untitled:a"}, "range": {"start": start, "end": start}}),
    )
}

#[test]
fn bad_messages_are_answered_and_the_server_goes_on() {
    let (status, responses) = session(&[
        request(1, "shutdown", Value::Null),
        request(2, "initialize", json!({})),
        frame("{not json"),
        "Content-Length: 99999999999999\r\n\r\n".to_owned(),
        frame("[]"),
        note("textDocument/didChange", json!({"textDocument": 7})),
        request(3, "textDocument/codeAction", json!({})),
        request(4, "textDocument/hover", json!({})),
        request(5, "shutdown", Value::Null),
        actions(6),
        note("exit", Value::Null),
    ]);
    let codes = |id: Value| -> Vec<Value> {
        responses.iter().filter(|r| r["id"] == id).map(|r| r["error"]["code"].clone()).collect()
    };
    assert_eq!(codes(Value::Null), [-32700, -32700, -32600]);
    assert_eq!(
        (1..=6).flat_map(|id| codes(id.into())).collect::<Value>(),
        json!([-32002, null, -32602, -32601, null, -32600])
    );
    assert_eq!((status, session(&[note("exit", Value::Null)]).0), (0, 1));
}

#[test]
fn columns_are_in_the_encoding_that_the_client_offers() {
    for (encoding, column) in [("utf-8", 12), ("utf-16", 10), ("utf-32", 9)] {
        let initialize = initialize(json!({"positionEncodings": ["other", encoding]}));
        let (_, responses) = session(&[initialize, open("print('😀'\r\n"), actions(2)]);
        assert_eq!(responses[0]["result"]["capabilities"]["positionEncoding"], encoding);
        assert_eq!(
            responses[1]["result"][0]["edit"]["changes"]["untitled:a"][0]["range"]["start"]["character"],
            column
        );
    }
}

#[test]
fn a_client_without_literal_code_actions_gets_commands() {
    let (_, responses) =
        session(&[request(1, "initialize", json!({"capabilities": {}})), open("print(1\n"), actions(2)]);
    let best = &responses[1]["result"][0];
    assert!(best["command"].is_string() && best.get("edit").is_none(), "{best}");
}

#[test]
fn a_lone_surrogate_keeps_the_text_in_step() {
    let place = r#"{"line": 0, "character": 7}"#;
    let change = frame(&format!(
        r#"{{"jsonrpc": "2.0", "method": "textDocument/didChange", "params": {{"textDocument": {{"uri": "untitled:a", "version": 2}},
        "contentChanges": [{{"range": {{"start": {place}, "end": {place}}}, "text": "\ud83d"}}]}}}}"#
    ));
    let (_, responses) = session(&[initialize(json!({})), open("print(''\n"), change, actions(2)]);
    assert_eq!(responses[1]["result"][0]["edit"]["changes"]["untitled:a"][0]["range"]["start"]["character"], 9);
}

#[test]
fn cancelled_and_outdated_requests_are_not_worked_on() {
    let change = note(
        "textDocument/didChange",
        json!({"textDocument": {"uri": "untitled:a", "version": 2}, "contentChanges": [{"text": ""}]}),
    );
    // The document has work for far longer than the later messages take to be read.
    let slow = open(&"if values\n    value = 1\n".repeat(5000));
    let cancel = note("$/cancelRequest", json!({"id": 2}));
    let (_, responses) = session(&[request(1, "initialize", json!({})), slow, actions(2), actions(3), cancel, change]);
    assert_eq!([&responses[1]["error"]["code"], &responses[2]["error"]["code"]], [-32800, -32801]);
}

struct Playground(std::process::Child, String);

impl Playground {
    fn start() -> Self {
        let mut child = crate::common::command(".".as_ref()).args(["serve", "--port", "0"]).spawn().unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let address = line.split('/').nth(2).unwrap().to_owned();
        Self(child, address)
    }

    /// The status and the body. `$HOST` in the request is the server's own address.
    fn ask(&self, request: &str) -> (u16, String) {
        let (mut stream, mut reply) = (TcpStream::connect(&self.1).unwrap(), String::new());
        stream.write_all(request.replace("$HOST", &self.1).as_bytes()).unwrap();
        stream.read_to_string(&mut reply).unwrap();
        (reply[9..12].parse().unwrap(), reply.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    fn query(&self, query: &Value) -> Value {
        let body = query.to_string();
        serde_json::from_str(&self.ask(&format!("POST /api/query HTTP/1.1\r\nHost: $HOST\r\n{}", frame(&body))).1)
            .unwrap()
    }
}

impl Drop for Playground {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn the_playground_serves_only_its_own_page_and_small_requests() {
    let playground = Playground::start();
    for (request, status) in [
        ("GET / HTTP/1.1\r\nHost: $HOST\r\nOrigin: http://$HOST\r\n\r\n".to_owned(), 200),
        ("GET / HTTP/1.1\r\nHost: other.example\r\n\r\n".to_owned(), 403),
        ("GET / HTTP/1.1\r\n\r\n".to_owned(), 403),
        ("POST /api/query HTTP/1.1\r\nHost: $HOST\r\nOrigin: http://other.example\r\n\r\n".to_owned(), 403),
        ("GET /../Cargo.toml HTTP/1.1\r\nHost: $HOST\r\n\r\n".to_owned(), 404),
        ("POST /api/query HTTP/1.1\r\nHost: $HOST\r\nContent-Length: 999999999999\r\n\r\n".to_owned(), 413),
        (format!("GET / HTTP/1.1\r\nHost: $HOST\r\nX: {}", "a".repeat(30_000)), 431),
        ("\0\r\n\r\n".to_owned(), 400),
    ] {
        assert_eq!(playground.ask(&request).0, status, "{request:.60}");
    }
    assert_eq!(playground.query(&json!({"language": "encodings/json", "input": ""}))["status"], "error");
}

#[test]
fn the_playground_places_errors_in_bytes() {
    let answer = Playground::start().query(&json!({"language": "python", "input": "x = '😀'\r\nif x\r\n\ty = 1\r\n"}));
    let edit = json!({"start": 16, "end": 16, "text": ":"});
    assert_eq!(answer["diagnostics"][0]["fixes"][0]["edits"], json!([edit]), "{answer}");
}

#[test]
fn every_example_of_the_playground_has_an_answer() {
    let playground = Playground::start();
    let examples: Vec<Value> =
        serde_json::from_str(&playground.ask("GET /api/examples HTTP/1.1\r\nHost: $HOST\r\n\r\n").1).unwrap();
    assert!(examples.len() > 10);
    for example in examples {
        let answer = playground.query(&example);
        assert!(
            answer["trees"][0].is_string() || answer["effort"]["timed_out"] == true,
            "{}: {answer}",
            example["name"]
        );
    }
}
