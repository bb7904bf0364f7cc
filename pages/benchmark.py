from pages.components.shell import page

with page("benchmark"):
    pass
