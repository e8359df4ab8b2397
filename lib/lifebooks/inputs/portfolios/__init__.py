"""The terms of books in force: pensions, claims that settled earlier, and policies."""
