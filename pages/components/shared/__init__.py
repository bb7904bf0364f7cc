"""What several pages share: the frame, the sidebar, the workspace and the pair inspector."""
