from fta.parts import models
from hazardlog.core.api import plain_viewsets

viewsets = plain_viewsets(models.Assembly, models.Part, models.LibraryPart, models.FailureMode)
