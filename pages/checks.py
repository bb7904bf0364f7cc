from pages.components.shell import page

with page("checks"):
    pass
