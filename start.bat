@echo off
rem On Windows, a double click on this file installs pipeplan, the first time, and opens its app.
setlocal
if not exist "%~dp0start.py" goto still_zipped

rem Each is tried, since Windows has a "python" that only leads to its shop.
set "python="
call :try py -3.14
call :try py -3.13
call :try py -3.12
call :try py -3.11
call :try python
call :try py -3
if not defined python goto no_python

%python% "%~dp0start.py" %*
if errorlevel 1 goto failed
exit /b 0

:try
if defined python exit /b
%* -c "import venv" <nul >nul 2>nul
if "%errorlevel%"=="0" set "python=%*"
exit /b

:still_zipped
echo Extract the whole archive first: right-click it, and choose "Extract All".
echo Then double-click start.bat in the new folder.
echo.
echo Extrayez d'abord toute l'archive : clic droit, puis "Extraire tout".
echo Double-cliquez ensuite sur start.bat dans le nouveau dossier.
goto failed

:no_python
echo pipeplan needs Python, which was not found on this computer.
echo Install Python 3.14 from https://www.python.org/downloads/
echo Then double-click start.bat again.
echo.
echo pipeplan demande Python, qui est introuvable sur cet ordinateur.
echo Installez Python 3.14 depuis https://www.python.org/downloads/
echo Double-cliquez ensuite de nouveau sur start.bat.

:failed
echo.
pause
exit /b 1
