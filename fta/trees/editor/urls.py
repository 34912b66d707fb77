from django.urls import path

from fta.trees.editor import views

urlpatterns = [
    path("fault-trees/<uuid:pk>/drawing/", views.drawing, name="fault-tree-drawing"),
    path("fault-trees/<uuid:pk>/editor/view/", views.view, name="fault-tree-editor-view"),
    path("fault-trees/<uuid:pk>/editor/edit/", views.edit, name="fault-tree-editor-edit"),
    path("fault-trees/<uuid:pk>/editor/panel/", views.panel, name="fault-tree-editor-panel"),
]
