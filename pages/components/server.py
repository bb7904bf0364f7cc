"""What `pwgc` runs: Streamlit's own command, with the library loading beside it."""

import gc

if __name__ == "__main__":
    gc.disable()  # importing makes many objects and no garbage; `preload` turns it on again
    from streamlit.web.cli import main

    from pwgc_core.runtime.startup import preload

    preload()
    main(prog_name="streamlit")
