from petri.cli import main

main()
