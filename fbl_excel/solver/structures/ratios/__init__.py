"""Priced lanes whose use of stock differs from lane to lane, so that ratios of prices matter."""
