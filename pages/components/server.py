"""What `pwgc` runs: Streamlit's own command, with the library loading beside it."""

import gc

if __name__ == "__main__":
    gc.disable()  # importing makes many objects and no garbage; `preload` turns it on again
    from streamlit import runtime
    from streamlit.web.cli import main

    from pwgc_core.runtime.startup import preload

    preload(lambda: runtime.exists() and runtime.get_instance().state != runtime.RuntimeState.INITIAL)
    main(prog_name="streamlit")
