from asrs_models.cli import main

main()
