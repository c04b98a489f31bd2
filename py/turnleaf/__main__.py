"""`python -m turnleaf`."""

from turnleaf.cli.main import main

raise SystemExit(main())
