from pages.components.shell import page

with page("learn"):
    pass
