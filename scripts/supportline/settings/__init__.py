"""What the user asked for: checked against the schema, typed, and with safe names."""
