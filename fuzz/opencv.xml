<?xml version="1.0"?>
<opencv_storage><opencv_ml_svm>
<svmType>C_SVC</svmType>
<kernel><type>POLY</type><degree>2.</degree><gamma>0.5</gamma><coef0>1.</coef0></kernel>
<var_count>2</var_count>
<class_labels type_id="opencv-matrix"><data>3 5</data></class_labels>
<support_vectors><_>1. 2.</_><_>-1. 0.</_></support_vectors>
<decision_functions><_><sv_count>2</sv_count><rho>0.1</rho><alpha>1. -1.</alpha><index>0 1</index></_></decision_functions>
</opencv_ml_svm></opencv_storage>
