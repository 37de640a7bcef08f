; Installs for one account, so it needs no administrator. It removes only the folders that it made itself.
; Exit status: 0 done, 3 a test is running, 4 Beachmark is still in use, 5 the folder belongs to something else.
Target amd64-unicode
RequestExecutionLevel user
SetCompressor zlib
SetCompress ${COMPRESS}
ManifestDPIAware true
!include LogicLib.nsh
!include MUI2.nsh

Name "Beachmark ${VERSION}"
OutFile "${TARGET}"
InstallDir "$LOCALAPPDATA\Programs\Beachmark"
!define LISTED "Software\Microsoft\Windows\CurrentVersion\Uninstall\Beachmark"
!define START "-m beachmark.app.desktop"
!define FREEING_TRIES 20

!define MUI_FINISHPAGE_RUN "$INSTDIR\runtime\pythonw.exe"
!define MUI_FINISHPAGE_RUN_PARAMETERS "${START}"
!define MUI_FINISHPAGE_RUN_TEXT "Open Beachmark now"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "Beachmark will be removed. Your records, tests and reports stay where they are."
!insertmacro MUI_PAGE_LICENSE "${SOURCE}/LICENSE"
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro Refuse status words
  MessageBox MB_OK|MB_ICONSTOP "${words}" /SD IDOK
  SetErrorLevel ${status}
  Quit
!macroend

; The installed Beachmark closes its workbench, unless a test is running. Whatever that misses still has
; Python's library loaded, and Windows lets nobody write to a library that is loaded.
!macro RemoveProgram
  ${If} ${FileExists} "$INSTDIR\runtime\python311.dll"
    ExecWait '"$INSTDIR\runtime\pythonw.exe" ${START} --make-way' $0
    ${If} $0 == 3
      !insertmacro Refuse 3 "A fatigue test is running. Let it end or stop it, and then try again. Nothing was changed."
    ${EndIf}
    ${For} $1 1 ${FREEING_TRIES}
      ClearErrors
      FileOpen $0 "$INSTDIR\runtime\python311.dll" a
      ${IfNot} ${Errors}
        FileClose $0
        ${Break}
      ${ElseIf} $1 == ${FREEING_TRIES}
        !insertmacro Refuse 4 "Beachmark is still in use, perhaps by a test. Close it everywhere, and then try again. Nothing was changed."
      ${EndIf}
      Sleep 500
    ${Next}
  ${EndIf}
  RMDir /r "$INSTDIR\runtime"
!macroend

Section
  ${If} ${FileExists} "$INSTDIR\runtime\*"
  ${AndIfNot} ${FileExists} "$INSTDIR\Uninstall Beachmark.exe"
    !insertmacro Refuse 5 "$INSTDIR\runtime belongs to something else. Nothing was changed."
  ${EndIf}
  !insertmacro RemoveProgram

  ; The uninstaller comes first, so that an installation that is cut short is still known as ours.
  SetOutPath "$INSTDIR"
  WriteUninstaller "$INSTDIR\Uninstall Beachmark.exe"
  File /oname=Licences.txt "${RUNTIME}/licences/index.txt"
  SetOutPath "$INSTDIR\runtime"
  File /r /x __pycache__ /x tests "${RUNTIME}/*"
  File "${EXTRA}/python311._pth"
  SetOutPath "$INSTDIR\bin"
  File "${EXTRA}/beachmark.exe"

  SetOutPath "$DOCUMENTS"
  CreateShortcut "$SMPROGRAMS\Beachmark.lnk" "$INSTDIR\runtime\pythonw.exe" "${START}"
  CreateShortcut "$SMPROGRAMS\Beachmark command prompt.lnk" "$SYSDIR\cmd.exe" '/k set "PATH=$INSTDIR\bin;%PATH%"'
  WriteRegStr HKCU "${LISTED}" DisplayName Beachmark
  WriteRegStr HKCU "${LISTED}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${LISTED}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${LISTED}" UninstallString '"$INSTDIR\Uninstall Beachmark.exe"'
  WriteRegDWORD HKCU "${LISTED}" NoModify 1
  WriteRegDWORD HKCU "${LISTED}" NoRepair 1
SectionEnd

Section Uninstall
  !insertmacro RemoveProgram
  Delete "$INSTDIR\bin\beachmark.exe"
  Delete "$INSTDIR\Licences.txt"
  Delete "$INSTDIR\Uninstall Beachmark.exe"
  RMDir "$INSTDIR\bin"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Beachmark.lnk"
  Delete "$SMPROGRAMS\Beachmark command prompt.lnk"
  DeleteRegKey HKCU "${LISTED}"
SectionEnd
