"""A follower that fills demands from priced sources."""
