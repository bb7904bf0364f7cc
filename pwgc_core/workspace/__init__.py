"""What a user of the app has given, as separate parts; the data that follow from them; and undoing a change."""
