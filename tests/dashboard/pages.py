"""What a visitor does on a page in AppTest, where each app has a workspace of its own."""

from streamlit.testing.v1 import AppTest

from pvcore.locations import APP


def open_page(title, files=(), values=(), **address):
    """The page of that title, with ``files`` (content by name) and ``values`` on its desk."""
    app = AppTest.from_file(str(APP.parent / "pages" / f"{title.lower()}.py"), default_timeout=120)
    app.session_state["has_navigation"] = True
    app.query_params.update(address)
    run(app)
    for name, content in dict(files).items():
        desk_of(app).files.add(name, content)
    desk_of(app).values.update(values)
    return run(app) if files or values else app


def desk_of(app):
    return app.session_state["visit.alone"]


def run(app):
    assert not app.run().exception
    return app


def finish(app):
    """Run the page, wait for its jobs, and run it again."""
    for job in desk_of(run(app)).jobs:
        job.wait(120)
    return run(app)


def press(app, label):
    next(button for button in app.button if button.label == label).click()
    return finish(app)


def type_in(app, label, text):
    next(box for box in app.text_input if box.label == label).set_value(text)
    return run(app)


def drop(app, name, content):
    """Drop a file on the page's first place for files."""
    app.file_uploader[0].set_value([(name, content, "application/octet-stream")])
    return finish(app)


def reload(app, title):
    """A new session at the same desk and address."""
    new = AppTest.from_file(str(APP.parent / "pages" / f"{title.lower()}.py"), default_timeout=120)
    new.session_state["has_navigation"], new.session_state["visit.alone"] = True, desk_of(app)
    new.query_params.update(app.query_params)
    return run(new)
