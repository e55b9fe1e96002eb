"""The differential test: every exact method and every bound, against brute force."""
