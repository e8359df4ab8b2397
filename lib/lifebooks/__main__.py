import sys

from lifebooks.workbook.cli import main

sys.exit(main())
