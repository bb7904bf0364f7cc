from pages.components.learn.contents import SANDBOX, choose_lesson, draw_heading
from pages.components.learn.lesson import draw_lesson
from pages.components.learn.sandbox import draw_sandbox
from pages.components.shared.shell import page

with page("learn", settings=False):
    chosen = choose_lesson()
    tools = draw_heading(chosen)
    if chosen == SANDBOX:
        draw_sandbox(tools)
    else:
        draw_lesson(chosen, tools)
