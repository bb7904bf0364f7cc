"""The Response page's figures. Each is drawn once, for print; the page shows its SVG in the theme's colours."""
