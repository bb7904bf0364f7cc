"""What runs before the library is loaded: the server's start, the navigation, and the first visitor's wait."""
