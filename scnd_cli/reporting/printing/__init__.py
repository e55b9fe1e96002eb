"""Tables as people read them: with captions, plain headings, fitting digits and notes."""
