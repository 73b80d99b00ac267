# Packages the VS Code extension, and runs the package in the web build of VS Code that code-server ships.
scripts/install-tools.sh --apt chromium chromium-driver --pip pytest selenium
export npm_config_audit=false npm_config_fund=false npm_config_update_notifier=false npm_config_loglevel=error
(cd editors/vscode && npm ci && npm run package)

# This version runs on Node.js 20. Its native modules, for terminals and logs, are not needed and are not built.
version=4.100.3
vscode=$PWD/target/code-server-$version/package/lib/vscode
if [ ! -e "$vscode/installed" ]; then
    mkdir -p "target/code-server-$version"
    (cd "target/code-server-$version" && tar -xzf "$(npm pack "code-server@$version")")
    (cd "$vscode" && npm install --ignore-scripts --omit=dev && touch installed)
fi
VSIX=$PWD/editors/vscode/gramend.vsix VSCODE_SERVER=$vscode/out/server-main.js \
    pytest --quiet -p no:cacheprovider tests/test_vscode.py
