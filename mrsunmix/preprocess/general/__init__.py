"""Steps that suit any kind of spectrum or image."""
