# pre-commit chooses files by type or by name, never by either. So `gramend-by-name` takes the built-in files for which
# it has no type. C and SQL are left out, since a valid file may be outside their subsets.
- id: gramend
  name: gramend
  description: Report syntax errors, with suggested repairs.
  entry: gramend fix
  language: rust
  types_or: &types [python, pyi, jupyter, json, json5, javascript, jsx, java]
  exclude_types: [pdbrc]
  require_serial: true
- id: gramend-write
  name: gramend (write)
  description: Apply the repairs that are safe.
  entry: gramend fix --write --safe
  language: rust
  types_or: *types
  exclude_types: [pdbrc]
  require_serial: true
- id: gramend-by-name
  name: gramend (by name)
  description: Report syntax errors in JSON Lines, JSON with comments, and other files that pre-commit has no type for.
  entry: gramend fix
  language: rust
  files: |
    (?x)
      \.(jsonl|ndjson|jsonc|topojson|webmanifest|avsc|har|sarif|ipy|code-(workspace|snippets)|sublime-(settings|project))$
    | (^|/)(SConstruct|SConscript|(composer|flake|bun)\.lock|\.(jscsrc|swcrc|hintrc|ember-cli))$
  require_serial: true
