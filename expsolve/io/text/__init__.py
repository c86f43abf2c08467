"""What all formats share: loading and decoding, words and numbers, and writing whole files."""
