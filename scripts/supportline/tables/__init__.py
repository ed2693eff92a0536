"""Files in, families out: decoding, dialects, tool formats and completeness; and the writers."""
