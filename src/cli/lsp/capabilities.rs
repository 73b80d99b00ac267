//! What the client and the server tell each other that they can do.

use gen_lsp_types::{
    CodeActionOptions, CodeActionProvider, CompletionOptions, ExecuteCommandOptions, InitializeResult,
    PositionEncodingKind, Save, ServerCapabilities, ServerInfo, TextDocumentSync, TextDocumentSyncKind,
    TextDocumentSyncOptions,
};
use serde::Deserialize;
use serde_json::Value;

use super::document::PositionEncoding;
use super::requests::{APPLY_COMMAND, FIX_ALL, QUICK_FIX};

#[derive(Clone, Copy)]
pub(super) struct Client {
    pub(super) encoding: PositionEncoding,
    /// Whether it checks an edit against the version of its document.
    pub(super) takes_versioned_edits: bool,
    /// Without this, it takes code actions only as commands.
    pub(super) takes_action_literals: bool,
}

impl Client {
    /// Reads only what matters here, so that a fault in any other capability does no harm.
    pub(super) fn of(capabilities: &Value) -> Self {
        let offered =
            Vec::<PositionEncodingKind>::deserialize(&capabilities["general"]["positionEncodings"]).unwrap_or_default();
        let known = |kind: PositionEncodingKind| PositionEncoding::ALL.into_iter().find(|own| own.kind() == kind);
        Self {
            encoding: offered.into_iter().find_map(known).unwrap_or(PositionEncoding::Utf16),
            takes_versioned_edits: capabilities["workspace"]["workspaceEdit"]["documentChanges"] == true,
            takes_action_literals: capabilities["textDocument"]["codeAction"]["codeActionLiteralSupport"].is_object(),
        }
    }

    pub(super) fn initialize_result(self) -> InitializeResult {
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::Incremental),
            save: Some(Save::Bool(true)),
            ..Default::default()
        };
        let mut capabilities = ServerCapabilities {
            position_encoding: Some(self.encoding.kind()),
            text_document_sync: Some(TextDocumentSync::Options(sync)),
            completion_provider: Some(CompletionOptions {
                trigger_characters: Some(vec!["_".to_owned()]),
                ..Default::default()
            }),
            ..Default::default()
        };
        if self.takes_action_literals {
            let kinds = Some(vec![QUICK_FIX.into(), FIX_ALL.into()]);
            let options = CodeActionOptions { code_action_kinds: kinds, ..Default::default() };
            capabilities.code_action_provider = Some(CodeActionProvider::CodeActionOptions(options));
        } else {
            capabilities.code_action_provider = Some(CodeActionProvider::Bool(true));
            let commands = vec![APPLY_COMMAND.to_owned()];
            capabilities.execute_command_provider = Some(ExecuteCommandOptions { commands, ..Default::default() });
        }
        let server = ServerInfo { name: "gramend".to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) };
        InitializeResult { capabilities, server_info: Some(server) }
    }
}
