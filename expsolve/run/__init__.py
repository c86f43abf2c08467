"""One solve from end to end: the loop, the referee that has each claim checked, and the table."""
