"""Whether the data meet what the method assumes. These checks are quick."""
