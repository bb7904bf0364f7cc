"""Pictures of the data, as read and as prepared."""
