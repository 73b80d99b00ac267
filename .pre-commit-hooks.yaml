- id: gramend
  name: gramend
  description: Report syntax errors, with suggested repairs.
  entry: gramend fix
  language: rust
  types_or: [python, pyi, json, json5, javascript, jsx, java]
  exclude_types: [pdbrc]
  require_serial: true
- id: gramend-write
  name: gramend (write)
  description: Apply the repairs that are safe.
  entry: gramend fix --write --safe
  language: rust
  types_or: [python, pyi, json, json5, javascript, jsx, java]
  exclude_types: [pdbrc]
  require_serial: true
