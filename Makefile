BIN := .venv/bin

.PHONY: demo test mutants search lint pictures wheel deb dev

demo:
	@packaging/setup demo
	@$(BIN)/cabunit demo

test: dev
	$(BIN)/python -m compileall -q cabunit
	$(BIN)/pytest -q -n 3 --dist worksteal

mutants: dev
	$(BIN)/python tests/mutation/run.py

search: dev
	PYTHONPATH=tests $(BIN)/python -m search.run

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pyside6-qmllint --max-warnings 0 -I ui $(addprefix -i ,$(wildcard ui/*/qmldir)) ui/*/*.qml
	$(BIN)/lint-imports --no-logo

pictures: dev
	PYTHONPATH=tests $(BIN)/python tests/manual/pictures.py

wheel: dev
	$(BIN)/python -m build --wheel --no-isolation

deb: wheel
	packaging/build-deb

dev:
	@packaging/setup dev
