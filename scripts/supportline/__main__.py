from supportline.cli import main

main()
