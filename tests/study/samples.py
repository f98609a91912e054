from concurrent.futures import ThreadPoolExecutor

import hubroute as hr

FRESH = hr.Delays(0.4, 0.5, 1200, seed=9)


class Counting(ThreadPoolExecutor):
    """Does its work at once, and is interrupted at the piece after `limit`."""

    def __init__(self, limit=None):
        super().__init__(1)
        self.count, self.limit = 0, limit

    def submit(self, work, *arguments):
        def piece():
            if self.count == self.limit:
                raise KeyboardInterrupt
            self.count += 1
            return work(*arguments)

        return super().submit(piece)
