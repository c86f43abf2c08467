"""Pictures of iteration logs and batch summaries. Drawing needs the extra `plot`."""
