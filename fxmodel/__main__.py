from fxmodel.cli.main import main

main()
