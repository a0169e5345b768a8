'[memfec]': []
