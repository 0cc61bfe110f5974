"""What offers points. Nothing here has to be trusted."""
