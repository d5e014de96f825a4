"""Getting paid: requests, receipts and arrears."""
