"""What a solve leaves behind: the result document in its four formats, and the iteration log."""
