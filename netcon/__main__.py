from netcon.cli import main

main()
