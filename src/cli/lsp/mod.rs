//! `gramend lsp`: a language server over standard I/O, by LSP 3.17.
//!
//! One thread reads messages and one answers them, in order. Diagnostics are computed only when no message waits,
//! and the reader cuts short any work that a newer message has made stale.

mod analysis;
mod document;
mod requests;
mod transport;

use std::collections::{BTreeMap, VecDeque};
use std::sync::mpsc::Receiver;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::Deserialize;
use serde_json::{Value, json};

use super::languages::Finder;
use super::output;
use super::report::Exit;
use crate::Result;
use analysis::Analyser;
use document::{Change, Document, PositionEncoding};
use transport::{Running, Work, send, uri_of};

#[derive(clap::Args)]
pub(super) struct Lsp {
    /// Accepted because editors pass it; standard I/O is the only transport
    #[arg(long)]
    stdio: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Server {
    phase: Phase,
    encoding: PositionEncoding,
    /// Whether the client checks an edit against the version of its document.
    takes_versioned_edits: bool,
    documents: BTreeMap<String, Document>,
    analyser: Analyser,
    incoming: Receiver<Message>,
    waiting: VecDeque<Message>,
    running: Running,
}

fn read<T: serde::de::DeserializeOwned>(params: Value) -> std::result::Result<T, (ErrorCode, String)> {
    serde_json::from_value(params).map_err(|cause| (ErrorCode::InvalidParams, cause.to_string()))
}

impl Lsp {
    pub(super) fn run(self) -> Result<Exit> {
        let running = Running::default();
        let mut server = Server {
            phase: Phase::Starting,
            encoding: PositionEncoding::Utf16,
            takes_versioned_edits: false,
            documents: BTreeMap::new(),
            analyser: Analyser::default(),
            incoming: transport::listen(running.clone()),
            waiting: VecDeque::new(),
            running,
        };
        while let Some(message) = server.next_message() {
            match message {
                Message::Notification(notification) if notification.method == "exit" => break,
                Message::Notification(notification) => server.take_note(notification),
                Message::Request(request) => server.answer(request),
                Message::Response(_) => {}
            }
        }
        // The specification's status for an exit without a shutdown is 1.
        Ok(if server.phase == Phase::ShutDown { Exit::Answered } else { Exit::NoAnswer })
    }
}

impl Server {
    /// Publishes diagnostics until a message comes. `None` when the client has gone.
    fn next_message(&mut self) -> Option<Message> {
        loop {
            let stale = self.documents.iter().find(|(_, document)| !document.is_published).map(|(uri, _)| uri.clone());
            let cancelled = self.running.begin(Work { uri: stale.clone(), request: None });
            self.waiting.extend(self.incoming.try_iter());
            if let Some(message) = self.waiting.pop_front() {
                return Some(message);
            }
            let Some((uri, document)) =
                stale.and_then(|uri| self.documents.get_mut(&uri).map(|document| (uri, document)))
            else {
                return self.incoming.recv().ok();
            };
            if self.analyser.analyse(document, &cancelled) {
                document.is_published = true;
                publish(&uri, Some(document.version), requests::diagnostics(document, self.encoding));
            }
        }
    }

    fn answer(&mut self, Request { id, method, params }: Request) {
        let work = Work { uri: uri_of(&params).map(str::to_owned), request: Some(json!(id)) };
        let cancelled = self.running.begin(work.clone());
        let answer = match (self.phase, method.as_str()) {
            (Phase::Starting, "initialize") => Ok(self.initialize(&params)),
            (Phase::Starting, _) => {
                Err((ErrorCode::ServerNotInitialized, "the first request must be `initialize`".into()))
            }
            (Phase::ShutDown, _) | (_, "initialize") => {
                Err((ErrorCode::InvalidRequest, format!("`{method}` comes too late")))
            }
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.documents.clear();
                Ok(Value::Null)
            }
            (_, "textDocument/codeAction" | "textDocument/completion") => self.unless_outdated(&work).and_then(|()| {
                let answer = match method.as_str() {
                    "textDocument/codeAction" => self.code_actions(read(params)?, &cancelled),
                    _ => self.completions(read(params)?, &cancelled),
                };
                self.unless_outdated(&work).map(|()| answer)
            }),
            _ => Err((ErrorCode::MethodNotFound, format!("gramend does not serve `{method}`"))),
        };
        send(match answer {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        });
    }

    /// Fails if a message that waits has cancelled the request or changed its document.
    fn unless_outdated(&mut self, work: &Work) -> std::result::Result<(), (ErrorCode, String)> {
        self.waiting.extend(self.incoming.try_iter());
        let codes = self.waiting.iter().filter_map(|message| work.is_outdated_by(message));
        codes
            .max_by_key(|&code| code as i32)
            .map_or(Ok(()), |code| Err((code, "the answer is no longer wanted".into())))
    }

    fn initialize(&mut self, params: &Value) -> Value {
        let capabilities = &params["capabilities"];
        let mut offered = capabilities["general"]["positionEncodings"].as_array().into_iter().flatten();
        self.encoding =
            offered.find_map(|name| PositionEncoding::deserialize(name).ok()).unwrap_or(PositionEncoding::Utf16);
        self.takes_versioned_edits = capabilities["workspace"]["workspaceEdit"]["documentChanges"] == true;
        self.phase = Phase::Serving;
        json!({
            "serverInfo": {"name": "gramend", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "positionEncoding": self.encoding,
                "textDocumentSync": {"openClose": true, "change": 2, "save": true},
                "codeActionProvider": {"codeActionKinds": [requests::QUICK_FIX, requests::FIX_ALL]},
                "completionProvider": {"triggerCharacters": ["_"]},
            },
        })
    }

    fn take_note(&mut self, Notification { method, params }: Notification) {
        if self.phase == Phase::Serving
            && let Err((_, cause)) = self.synchronise(&method, params)
        {
            output::warning(&format!("ignored a malformed `{method}`: {cause}"));
        }
    }

    fn synchronise(&mut self, method: &str, mut params: Value) -> std::result::Result<(), (ErrorCode, String)> {
        let uri = uri_of(&params).unwrap_or_default().to_owned();
        let mut field = |pointer: &str| params.pointer_mut(pointer).map(Value::take).unwrap_or_default();
        match method {
            "textDocument/didOpen" => {
                let language_id = field("/textDocument/languageId").as_str().unwrap_or_default().to_owned();
                let version = read(field("/textDocument/version"))?;
                let text = read(field("/textDocument/text"))?;
                let mut document = Document::new(language_id, version, text);
                document.classify(&uri, &mut Finder::default());
                self.documents.insert(uri, document);
            }
            "textDocument/didChange" => {
                let (version, changes): (_, Vec<Change>) =
                    (read(field("/textDocument/version"))?, read(field("/contentChanges"))?);
                if let Some(document) = self.documents.get_mut(&uri) {
                    document.change(version, &changes, self.encoding);
                }
            }
            "textDocument/didClose" if self.documents.remove(&uri).is_some() => publish(&uri, None, Vec::new()),
            // What was saved may be a grammar, or the settings that name one.
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                let mut finder = Finder::default();
                for (uri, document) in self.documents.iter_mut() {
                    document.classify(uri, &mut finder);
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn publish(uri: &str, version: Option<i64>, diagnostics: Vec<Value>) {
    let mut params = json!({"uri": uri, "diagnostics": diagnostics});
    if let Some(version) = version {
        params["version"] = version.into();
    }
    send(Notification::new("textDocument/publishDiagnostics".into(), params));
}
