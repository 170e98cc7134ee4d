"""The public count, which draws on certify, shards and certificates; and the paper's table."""
