from fta.parts.api import assemblies, handbook, parts

viewsets = [
    assemblies.AssemblyViewSet,
    parts.PartViewSet,
    parts.LibraryPartViewSet,
    parts.FailureModeViewSet,
    handbook.HandbookViewSet,
]
