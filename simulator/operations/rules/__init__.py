"""Rules and keepers as processes."""
