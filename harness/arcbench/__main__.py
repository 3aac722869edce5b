from arcbench.cli import main

main()
