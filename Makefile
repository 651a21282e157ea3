BIN := .venv/bin

.PHONY: demo test lint dev

demo:
	@packaging/setup demo
	@$(BIN)/cabunit demo

test: dev
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pyside6-qmllint --max-warnings 0 -I ui $(addprefix -i ,$(wildcard ui/*/qmldir)) ui/*/*.qml
	$(BIN)/lint-imports --no-logo

dev:
	@packaging/setup dev
