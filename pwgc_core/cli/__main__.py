from pwgc_core.cli import main

main(prog_name="pwgc")
