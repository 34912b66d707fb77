viewsets: list[type] = []
