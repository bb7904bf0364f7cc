from pages.components.learn_contents import SANDBOX, choose_lesson, draw_heading
from pages.components.learn_lesson import draw_lesson
from pages.components.learn_sandbox import draw_sandbox
from pages.components.shell import page

with page("learn", settings=False):
    chosen = choose_lesson()
    tools = draw_heading(chosen)
    if chosen == SANDBOX:
        draw_sandbox(tools)
    else:
        draw_lesson(chosen, tools)
