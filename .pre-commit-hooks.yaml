- id: gramend
  name: gramend
  description: Report syntax errors, with suggested repairs.
  entry: gramend fix
  language: rust
  types_or: [python, pyi, json]
  require_serial: true
- id: gramend-write
  name: gramend (write)
  description: Apply the repairs that are nearly certain.
  entry: gramend fix --write --min-confidence 0.9
  language: rust
  types_or: [python, pyi, json]
  require_serial: true
