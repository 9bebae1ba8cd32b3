"""Fixed circuits, which never see U."""
